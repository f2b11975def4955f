package org.backplane.drivers.diskfilters;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.backplane.api.block.BlockCaches;
import org.backplane.api.config.Key;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.DriverType;
import org.backplane.api.pdm.TypeInfo;
import org.backplane.block.BlockFilterType;
import org.osgi.service.component.annotations.Component;

/** The filter {@code cache}, and the budget that its instances share. */
@Component(
        service = {DriverType.class, BlockCaches.class},
        immediate = true)
public final class CacheType implements BlockFilterType, BlockCaches {
    static final Key<Long> SIZE = Key.size(
                    "size",
                    "the most memory that it takes, within the platform's limit",
                    CacheMemory.SLAB_SIZE,
                    1L << 36)
            .orElse("64M");

    /** The key in the estate under which the user's limit outlasts this code. */
    private static final String LIMIT = "limit";

    private final CacheBudget budget;
    private volatile Map<String, Object> estate = new ConcurrentHashMap<>();

    public CacheType() {
        this(new CacheBudget());
    }

    CacheType(CacheBudget budget) {
        this.budget = budget;
    }

    @Override
    public void inherit(ConcurrentMap<String, Object> inherited) {
        estate = inherited;
        if (inherited.get(LIMIT) instanceof Long limit) {
            budget.setLimit(limit);
        }
    }

    @Override
    public long used() {
        return budget.used();
    }

    @Override
    public long limit() {
        return budget.limit();
    }

    @Override
    public void setLimit(long bytes) {
        budget.setLimit(bytes);
        estate.put(LIMIT, bytes);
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
