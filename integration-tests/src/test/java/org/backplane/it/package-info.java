/**
 * What the suites share: the build's products, versions of a bundle, and a tiny kernel.
 * It runs both inside and outside a Pax Exam container.
 */
@NullMarked
package org.backplane.it;

import org.jspecify.annotations.NullMarked;
