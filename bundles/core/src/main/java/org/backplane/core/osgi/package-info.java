/**
 * Publishes the platform as a service, and feeds it the types that bundles publish.
 * This is the only package of the core that knows OSGi.
 */
@NullMarked
package org.backplane.core.osgi;

import org.jspecify.annotations.NullMarked;
