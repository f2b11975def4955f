package org.backplane.api.pdm;

/**
 * A kind of chain: the pair of interfaces that meet at each of its joints.
 *
 * @param lower what the lower side of a joint offers to the upper
 * @param upper what the upper side offers to the lower
 */
public record LunType<L, U>(String name, Class<L> lower, Class<U> upper) {}
