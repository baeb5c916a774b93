package dev.backstep.journal.write;

/** Takes entries in order, and with them the duty to release their pieces. */
interface Outlet {
    void catalogue(Entry entry);

    void history(Parcel parcel);
}
