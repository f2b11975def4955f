/** The smallest useful HGCM service: it greets whoever calls it. */
@NullMarked
package org.backplane.examples.greeter;

import org.jspecify.annotations.NullMarked;
