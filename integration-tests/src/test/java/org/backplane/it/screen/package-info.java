/** What guests show on the graphics card, checked by its pixels. The pictures are kept in {@code target/screenshots}. */
@NullMarked
package org.backplane.it.screen;

import org.jspecify.annotations.NullMarked;
