/*
 * churn FIFO CARD...: keeps rewriting and verifying an arena, while edu cards and virtio-rng write to memory by DMA.
 * A CARD is a folder of /sys/bus/pci/devices. Each line in the FIFO is a request with a number, which its answer repeats.
 *
 *   check N   verifies everything, makes every kind of progress, and verifies everything again
 *   stir N    seeds all further choices with N, and rewrites the CPU's pages
 *   where N   gives the physical address of a page that is never written again
 *
 * Each half of a page is a function of one seed, so a write of one half shows whether copy-on-write kept the other.
 */
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PAGE = 4096, HALF = PAGE / 2, WORDS = HALF / sizeof(uint64_t) };

/* The arena: pages that stay as they are, pages that only one card writes, and pages that only the CPU writes. */
enum { MAX_CARDS = 4, PAGES_OF_A_CARD = 64, CONSTANT_PAGES = 1024, PAGES = 4096 };
enum { FIRST_CPU_PAGE = CONSTANT_PAGES + MAX_CARDS * PAGES_OF_A_CARD };

/* Seed 0 gives zeros, and the next few are used so often that their pages have many twins. */
enum { COMMON_SEEDS = 8 };

enum { PAGES_IN_A_TURN = 16, TURNS_OF_PROGRESS = 16, RANDOM_BYTES = 64, REMEMBERED_DRAWS = 64 };

/* The edu card's registers, as 64-bit words. */
enum { DMA_SOURCE = 0x80 / 8, DMA_TARGET, DMA_COUNT, DMA_COMMAND };
enum { DMA_RUN = 1, DMA_TO_RAM = 2, CARD_BUFFER = 0x40000 };
enum { PCI_COMMAND = 4, MEMORY_AND_BUS_MASTER = 6 };

struct card {
    volatile uint64_t *registers;
    int first_page;
    int target; /* the page that is being written, or -1 while the card loads its buffer */
    int half;
    uint64_t seed; /* of what its buffer holds */
    long stores;
};

static volatile uint64_t (*arena)[2][WORDS];
static uint64_t seeds[PAGES][2];
static struct card cards[MAX_CARDS];
static int card_count, pagemap, entropy;
static uint64_t choices = 1;
static long turns;
static char fault[200];

static void need(bool condition, const char *what) {
    if (!condition) {
        printf("churn cannot go on: %s: %m\n", what);
        exit(1);
    }
}

static uint64_t choose(uint64_t bound) {
    choices = choices * 6364136223846793005u + 1442695040888963407u;
    return (choices >> 24) % bound;
}

static uint64_t word(uint64_t seed, int index) {
    return seed * 0x9e3779b97f4a7c15u * (2 * index + 1);
}

static uint64_t physical(int page) {
    uint64_t entry;
    need(pread(pagemap, &entry, sizeof entry, (uintptr_t)arena[page] / PAGE * sizeof entry) == sizeof entry, "pagemap");
    return (entry & ((1ull << 55) - 1)) * PAGE;
}

static bool is_in_flight(int page) {
    int card = (page - CONSTANT_PAGES) / PAGES_OF_A_CARD;
    return page >= CONSTANT_PAGES && card < card_count && cards[card].target == page;
}

static void verify(int page) {
    for (int half = 0; half < 2 && !is_in_flight(page); half++) {
        uint64_t seed = seeds[page][half];
        for (int i = 0; i < WORDS; i++) {
            uint64_t found = arena[page][half][i];
            if (found != word(seed, i) && !*fault) {
                const char *writer = page < CONSTANT_PAGES ? "nobody" : page < FIRST_CPU_PAGE ? "DMA" : "the CPU";
                snprintf(fault, sizeof fault, "%#lx, written by %s, holds %#lx and not %#lx",
                         physical(page) + half * HALF + i * sizeof found, writer, found, word(seed, i));
            }
        }
    }
}

static void verify_all(void) {
    for (int page = 0; page < PAGES; page++) verify(page);
}

static void write_half(int page, int half, uint64_t seed) {
    seeds[page][half] = seed;
    for (int i = 0; i < WORDS; i++) arena[page][half][i] = word(seed, i);
}

/* A third of the pages become zeros, a third twins and a third unique. */
static void write_page(int page) {
    int kind = choose(3);
    uint64_t seed = kind == 0 ? 0 : 1 + choose(kind == 1 ? COMMON_SEEDS : UINT32_MAX);
    write_half(page, 0, seed);
    write_half(page, 1, seed);
}

static void rewrite(int page) {
    verify(page);
    if (choose(4) == 0) {
        write_half(page, choose(2), choose(UINT32_MAX));
    } else {
        write_page(page);
    }
}

static void start_dma(struct card *card, uint64_t source, uint64_t target, int direction) {
    card->registers[DMA_SOURCE] = source;
    card->registers[DMA_TARGET] = target;
    card->registers[DMA_COUNT] = HALF;
    card->registers[DMA_COMMAND] = DMA_RUN | direction;
}

static void load_buffer(struct card *card) {
    int page = choose(CONSTANT_PAGES);
    card->seed = seeds[page][0];
    card->target = -1;
    start_dma(card, physical(page), CARD_BUFFER, 0);
}

static void store_buffer(struct card *card) {
    int page = card->first_page + choose(PAGES_OF_A_CARD);
    card->target = -1;
    verify(page);
    card->target = page;
    card->half = choose(2);
    start_dma(card, CARD_BUFFER, physical(page) + card->half * HALF, DMA_TO_RAM);
}

/* A card always has a transfer under way. Three in four of them write to RAM. */
static void drive(struct card *card) {
    if (card->registers[DMA_COMMAND] & DMA_RUN) return;
    bool has_stored = card->target >= 0;
    if (has_stored) {
        seeds[card->target][card->half] = card->seed;
        card->stores++;
    }
    if (has_stored && card->stores % 3 == 0) {
        load_buffer(card);
    } else {
        store_buffer(card);
    }
}

/* Linux has one buffer for the device to fill. A write that got lost leaves zeros there, or an earlier draw. */
static void draw_entropy(void) {
    static uint64_t draws[REMEMBERED_DRAWS];
    uint64_t bytes[RANDOM_BYTES / sizeof(uint64_t)] = {0};
    bool is_fresh = read(entropy, bytes, sizeof bytes) == sizeof bytes && bytes[0] != 0;
    for (int i = 0; i < REMEMBERED_DRAWS; i++) is_fresh &= draws[i] != bytes[0];
    draws[turns % REMEMBERED_DRAWS] = bytes[0];
    if (!is_fresh && !*fault) snprintf(fault, sizeof fault, "virtio-rng gave %#lx, which is not new", bytes[0]);
}

static void take_turn(void) {
    for (int i = 0; i < PAGES_IN_A_TURN; i++) rewrite(FIRST_CPU_PAGE + choose(PAGES - FIRST_CPU_PAGE));
    for (int i = 0; i < card_count; i++) drive(&cards[i]);
    draw_entropy();
    turns++;
}

static void make_progress(void) {
    long goals[MAX_CARDS];
    for (int i = 0; i < card_count; i++) goals[i] = cards[i].stores + 2;
    for (int i = 0; i < TURNS_OF_PROGRESS; i++) take_turn();
    for (int i = 0; i < card_count; i++) {
        while (cards[i].stores < goals[i]) take_turn();
    }
}

static void answer(const char *request, long number) {
    if (strcmp(request, "where") == 0) {
        printf("answer %ld: %lu\n", number, physical(0));
        return;
    }
    if (strcmp(request, "stir") == 0) {
        choices = number;
        for (int page = FIRST_CPU_PAGE; page < PAGES; page++) rewrite(page);
    } else {
        verify_all();
        make_progress();
        verify_all();
    }
    if (*fault) {
        printf("answer %ld: fault: %s\n", number, fault);
    } else {
        printf("answer %ld: intact after %ld turns\n", number, turns);
    }
}

static void open_card(struct card *card, const char *folder, int first_page) {
    int files = open(folder, O_DIRECTORY);
    uint16_t command = MEMORY_AND_BUS_MASTER;
    need(pwrite(openat(files, "config", O_RDWR), &command, sizeof command, PCI_COMMAND) == sizeof command, folder);
    card->registers = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, openat(files, "resource0", O_RDWR), 0);
    need(card->registers != MAP_FAILED, folder);
    card->first_page = first_page;
    load_buffer(card);
}

int main(int count, char **words) {
    setlinebuf(stdout);
    need(count > 2 && count - 2 <= MAX_CARDS, "one to four cards");
    FILE *requests = fopen(words[1], "r+");
    need(requests != NULL, words[1]);
    setbuf(requests, NULL);
    need((pagemap = open("/proc/self/pagemap", O_RDONLY)) >= 0, "pagemap");
    need((entropy = open("/dev/hwrng", O_RDONLY)) >= 0, "/dev/hwrng");
    arena = mmap(NULL, PAGES * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
    need(arena != MAP_FAILED, "the arena");

    for (int page = 0; page < PAGES; page++) write_page(page);
    for (; card_count < count - 2; card_count++) {
        open_card(&cards[card_count], words[card_count + 2], CONSTANT_PAGES + card_count * PAGES_OF_A_CARD);
    }
    for (struct pollfd waiting = {fileno(requests), POLLIN, 0};; take_turn()) {
        char line[80], request[sizeof line];
        long number;
        if (poll(&waiting, 1, 5) > 0 && fgets(line, sizeof line, requests) && sscanf(line, "%s %ld", request, &number) == 2) {
            answer(request, number);
        }
    }
}
