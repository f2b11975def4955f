/**
 * Tests that use the public test library, as a user's would.
 * They run a platform in this JVM, from the class path.
 */
@NullMarked
package org.backplane.it.library;

import org.jspecify.annotations.NullMarked;
