package org.backplane.drivers.networkfilters;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.driver.OutputFile;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.network.NetworkFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code pcap}. */
@Component(service = DriverType.class)
public final class PcapType implements NetworkFilterType {
    @Override
    public TypeInfo info() {
        return TypeInfo.of("pcap", "Records a link's frames in a file for Wireshark and tcpdump")
                .withKeys(OutputFile.FILE, OutputFile.APPEND);
    }

    @Override
    public Driver construct(DriverContext context) {
        return new Pcap(context);
    }
}
