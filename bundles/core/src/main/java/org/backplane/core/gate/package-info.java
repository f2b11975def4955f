/**
 * Critical sections, the gate that every call into a bundle passes, and the proxies that lead calls through it.
 * It knows nothing of devices, buses or machines.
 */
@NullMarked
package org.backplane.core.gate;

import org.jspecify.annotations.NullMarked;
