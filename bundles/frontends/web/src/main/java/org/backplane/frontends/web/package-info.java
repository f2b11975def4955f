/** A page for a browser with the screens, consoles, devices and memory of all machines. */
@NullMarked
package org.backplane.frontends.web;

import org.jspecify.annotations.NullMarked;
