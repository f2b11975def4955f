/**
 * Takes up the jars of the deploy folder, and says in a line what is wrong with one.
 * It only installs, updates and uninstalls; the core moves machines from one version to the next.
 */
@NullMarked
package org.backplane.frontends.deploy;

import org.jspecify.annotations.NullMarked;
