package org.backplane.engine.soft.memory;

/** The rights with which memory is accessed. Each has a TLB of its own. */
public enum Privilege {
    USER,
    /** Kept out of user pages, if SMAP is on. Descriptor tables are always accessed so. */
    SUPERVISOR,
    /** With SMAP on and lifted by the AC flag. */
    SUPERVISOR_ON_USER_PAGES
}
