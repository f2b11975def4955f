package org.backplane.devices.nvme;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.IntStream;
import org.backplane.api.block.Medium;
import org.jspecify.annotations.Nullable;

/**
 * The data structures of Identify (NVMe 1.4, section 5.15.2). Whatever must be unique follows from the serial number,
 * so it is the same in every run.
 */
record Identify(String serial, Namespaces namespaces) {
    static final String FIRMWARE_REVISION = "1.0";

    private static final int NAMESPACE = 0x00;
    private static final int CONTROLLER = 0x01;
    private static final int ACTIVE_NAMESPACES = 0x02;
    private static final int NAMESPACE_DESCRIPTORS = 0x03;

    private static final int UUID_DESCRIPTOR = 3;

    Page page(int structure, int namespace) throws Refusal {
        return switch (structure) {
            case NAMESPACE -> namespace(namespaces.medium(namespace));
            case CONTROLLER -> controller();
            case ACTIVE_NAMESPACES -> activeAfter(Integer.toUnsignedLong(namespace));
            case NAMESPACE_DESCRIPTORS -> descriptors(namespace);
            default -> throw new Refusal(Status.INVALID_FIELD);
        };
    }

    private Page controller() {
        return new Page(Page.SIZE)
                .number(0, 2, Controller.VENDOR_ID) // VID
                .number(2, 2, Controller.VENDOR_ID) // SSVID
                .text(4, 20, serial)
                .text(24, 40, "Backplane NVMe")
                .text(64, 8, FIRMWARE_REVISION)
                .number(72, 1, 6) // RAB
                .number(77, 1, Prp.MDTS)
                .number(80, 4, Controller.VERSION)
                .number(92, 4, Features.NAMESPACE_ATTRIBUTE_NOTICES) // OAES
                .number(111, 1, 1) // CNTRLTYPE: an I/O controller
                .number(258, 1, 3) // ACL
                .number(259, 1, AsyncEvents.MAX_REQUESTS - 1) // AERL
                .number(260, 1, 0x03) // FRMW: one slot, which is read-only
                .number(261, 1, 0x04) // LPA: offsets and long lengths
                .number(266, 2, Health.WARNING_KELVIN) // WCTEMP
                .number(268, 2, Health.CRITICAL_KELVIN) // CCTEMP
                .number(512, 1, 0x66) // SQES
                .number(513, 1, 0x44) // CQES
                .number(516, 4, namespaces.count()) // NN
                .number(520, 2, NvmCommands.OPTIONAL_COMMANDS) // ONCS
                .number(525, 1, 0x07) // VWC: there is one, and a flush may name all namespaces
                .bytes(768, ("nqn.2014-08.org.nvmexpress:uuid:" + uuid(0)).getBytes(US_ASCII)); // SUBNQN
    }

    private static Page namespace(@Nullable Medium medium) {
        Page page = new Page(Page.SIZE);
        return medium == null
                ? page
                : page.number(0, 8, medium.sectors()) // NSZE
                        .number(8, 8, medium.sectors()) // NCAP
                        .number(16, 8, medium.sectors()) // NUSE
                        .number(99, 1, medium.readOnly() ? 1 : 0) // NSATTR
                        .number(130, 1, Integer.numberOfTrailingZeros(Medium.SECTOR_SIZE)); // LBADS of format 0
    }

    private Page activeAfter(long namespace) throws Refusal {
        Status.INVALID_NAMESPACE.unless(namespace < 0xffff_fffeL);
        IntStream.Builder active = IntStream.builder();
        for (long id = namespace + 1; id <= namespaces.count(); id++) {
            if (namespaces.medium((int) id) != null) {
                active.add((int) id);
            }
        }
        return Page.listOf(active.build());
    }

    private Page descriptors(int namespace) throws Refusal {
        Status.INVALID_FIELD.unless(namespaces.medium(namespace) != null);
        UUID uuid = uuid(namespace);
        byte[] id = ByteBuffer.allocate(16)
                .putLong(uuid.getMostSignificantBits())
                .putLong(uuid.getLeastSignificantBits())
                .array();
        return new Page(Page.SIZE)
                .number(0, 1, UUID_DESCRIPTOR)
                .number(1, 1, id.length)
                .bytes(4, id);
    }

    /** That of namespace 0 is the subsystem's. */
    private UUID uuid(int namespace) {
        return UUID.nameUUIDFromBytes(("org.backplane.nvme/" + serial + "/" + namespace).getBytes(US_ASCII));
    }
}
