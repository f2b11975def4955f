package org.backplane.api.serial;

import org.osgi.annotation.versioning.ConsumerType;

/** The guest's side of a serial chain, as the driver below sees it. */
@ConsumerType
public interface SerialPort extends ByteReceiver {}
