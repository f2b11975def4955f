# shellcheck shell=sh
prepare() {
    {
        printf '#include <%s.h>\n' stdio stdlib string
        echo 'struct node { struct node *next; long key; char name[24]; };'
        for n in $(seq 1 12); do
            cat <<END
static struct node *insert$n(struct node *list, long key) {
    struct node *fresh = malloc(sizeof *fresh), **at = &list;
    snprintf(fresh->name, sizeof fresh->name, "%ld", fresh->key = key * $n % 1009);
    while (*at && (key % $n ? (*at)->key < fresh->key : strcmp((*at)->name, fresh->name) < 0)) at = &(*at)->next;
    fresh->next = *at;
    *at = fresh;
    return list;
}
unsigned long digest$n(void) {
    struct node *list = NULL;
    unsigned long sum = 0;
    for (long i = 0; i < 30 + $n; i++) list = insert$n(list, i * i);
    for (; list; list = list->next) sum = sum * 31 + (list->key & 1 ? list->key : (long) strlen(list->name));
    return sum;
}
END
        done
        printf '%s\n' 'int main(void) { printf("%lu\n", digest1() ^ digest7() ^ digest12()); }'
    } >lists.c
}

measure() {
    gcc -O2 -o lists lists.c
    ./lists
}
