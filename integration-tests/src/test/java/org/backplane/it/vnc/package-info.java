/** The VNC server, judged by a real viewer. */
@NullMarked
package org.backplane.it.vnc;

import org.jspecify.annotations.NullMarked;
