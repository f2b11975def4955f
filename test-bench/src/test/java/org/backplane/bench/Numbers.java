package org.backplane.bench;

import org.backplane.api.pdm.LunType;

/** A kind of chain that carries numbers downwards. */
public interface Numbers {
    LunType<Numbers, Source> LUN = new LunType<>("numbers", Numbers.class, Source.class);

    interface Source {
        void hasRoom();
    }

    boolean take(int number);
}
