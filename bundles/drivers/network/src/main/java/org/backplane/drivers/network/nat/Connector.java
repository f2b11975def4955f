package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;

/** The only way out to the host's networks. The channels do not block, and a TCP connection may still be pending. */
interface Connector {
    Connector REAL = new Connector() {
        @Override
        public SocketChannel connectTcp(InetSocketAddress to) throws IOException {
            return Sockets.setUp(SocketChannel.open(), channel -> channel.connect(to));
        }

        @Override
        public DatagramChannel connectUdp(InetSocketAddress to) throws IOException {
            return Sockets.setUp(DatagramChannel.open(), channel -> channel.connect(to));
        }
    };

    SocketChannel connectTcp(InetSocketAddress to) throws IOException;

    DatagramChannel connectUdp(InetSocketAddress to) throws IOException;
}
