package org.backplane.api.driver;

import org.backplane.api.pdm.Instance;
import org.osgi.annotation.versioning.ConsumerType;

/** A link of a LUN chain: a back end on the host, or a filter. */
@ConsumerType
public interface Driver extends Instance {}
