/**
 * What system instructions and exceptions do at run time, after the Intel SDM, volumes 2 and 3.
 * Generated code calls these as helpers, and they may throw a fault before they change any state.
 */
@NullMarked
package org.backplane.engine.soft.system;

import org.jspecify.annotations.NullMarked;
