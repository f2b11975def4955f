package org.backplane.devices.ata.drive;

import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;

/** The LUNs of a controller that are CD-ROM drives. */
public record CdRoms(Set<Integer> luns) {
    public static final Key<CdRoms> KEY = Key.of(
                    "cdroms", "the LUNs that are CD-ROM drives", "LUN numbers joined by +, such as 1+3", CdRoms::parse)
            .optional();

    /**
     * Reads the key.
     *
     * @throws BadInputException if it names a LUN that the controller lacks
     */
    public static CdRoms of(Config config, int lunCount) {
        CdRoms cdRoms = config.find(KEY).orElse(new CdRoms(Set.of()));
        for (int lun : cdRoms.luns) {
            if (lun < 0 || lun >= lunCount) {
                throw new BadInputException(
                        "cdroms names LUN %d, but the LUNs are 0 to %d".formatted(lun, lunCount - 1));
            }
        }
        return cdRoms;
    }

    boolean contains(int lun) {
        return luns.contains(lun);
    }

    private static CdRoms parse(String text) {
        return new CdRoms(
                Stream.of(text.split("\\+", -1)).map(Integer::valueOf).collect(Collectors.toUnmodifiableSet()));
    }
}
