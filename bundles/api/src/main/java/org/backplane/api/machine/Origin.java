package org.backplane.api.machine;

/** The bundle that a type's code comes from. */
public record Origin(String bundle, String version) {}
