/**
 * From linear addresses to the host's memory: paging, the TLBs, and the accesses that generated code makes.
 * Only this package touches native memory.
 */
@NullMarked
package org.backplane.engine.soft.memory;

import org.jspecify.annotations.NullMarked;
