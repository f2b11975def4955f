package org.backplane.api.serial;

import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The host's side of a serial chain, as the device or filter above sees it. */
@ConsumerType
public interface SerialConnector extends ByteReceiver {
    LunType<SerialConnector, SerialPort> LUN = new LunType<>("serial", SerialConnector.class, SerialPort.class);
}
