package org.backplane.frontends.common;

/** What can differ between a fork and its parent. */
public enum ForkOption {
    /**
     * The fork's network cards get addresses of their own, so that it can share a network with its parent. A running
     * guest reads no address again, so each card is unplugged, and a new one takes its slot and its chain.
     */
    NEW_MAC
}
