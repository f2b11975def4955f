/**
 * The global memory manager, which takes memory from the host in chunks, and the RAM that machines make of them.
 * Nothing else in the core touches native memory.
 */
@NullMarked
package org.backplane.core.gmm;

import org.jspecify.annotations.NullMarked;
