package org.backplane.drivers.diskfilters;

import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.block.BlockFilterType;
import org.backplane.block.CacheBudget;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** The filter {@code cache}. */
@Component(service = DriverType.class)
public final class CacheType implements BlockFilterType {
    static final Key<Long> SIZE = Keys.size(
                    "size",
                    "the most memory that it takes, within the platform's limit",
                    CacheMemory.SLAB_SIZE,
                    1L << 36)
            .orElse("64M");

    private final CacheBudget budget;

    @Activate
    public CacheType(@Reference CacheBudget budget) {
        this.budget = budget;
    }

    @Override
    public TypeInfo info() {
        return TypeInfo.of("cache", "Keeps a disk's data in memory, and writes it back later")
                .withKeys(SIZE);
    }

    @Override
    public Driver construct(DriverContext context) {
        return Cache.construct(context, budget);
    }
}
