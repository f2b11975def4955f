/**
 * Pax Exam suites, which install, update and uninstall real bundles under machines.
 * They run inside the container, on JUnit 4.
 */
@NullMarked
package org.backplane.it.exam;

import org.jspecify.annotations.NullMarked;
