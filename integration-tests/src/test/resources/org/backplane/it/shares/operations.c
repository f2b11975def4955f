/*
 * operations SEED COUNT: random file operations in the current folder, with a line for each and its outcome. Two file
 * systems that behave alike give the same lines. Few names and short files make the operations meet each other.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { SPAN = 5 * 4096 };

static const char *const FOLDERS[] = {".", ".", ".", "d", "d", "ó", "d/ó"};
static const char *const FILE_NAMES[] = {"a", "b", "名"};
static const char *const FOLDER_NAMES[] = {"d", "ó"};

static uint64_t state;
static int files[4] = {-1, -1, -1, -1};
static unsigned char bytes[SPAN];

static unsigned below(unsigned bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % bound;
}

/* A quarter of the sizes and offsets are whole pages. */
static unsigned extent(void) {
    unsigned value = below(4) ? below(SPAN) : below(5) * 4096;
    printf(" %u", value);
    return value;
}

static unsigned hash(const unsigned char *data, ssize_t size) {
    unsigned sum = 0;
    for (ssize_t i = 0; i < size; i++) sum = sum * 31 + data[i];
    return sum;
}

static void fill(unsigned char *data, size_t size) {
    memset(data, 1 + below(255), size);
}

static const char *path(int of_folder) {
    static char paths[2][32];
    static int turn;
    char *result = paths[turn ^= 1];
    const char *folder = FOLDERS[below(COUNT(FOLDERS))];
    sprintf(result, "%s/%s", folder, of_folder ? FOLDER_NAMES[below(2)] : FILE_NAMES[below(3)]);
    printf(" %s", result);
    return result;
}

/* Now and then it is the other kind, which is an error for many calls. */
static const char *file_path(void) { return path(below(16) == 0); }
static const char *folder_path(void) { return path(below(16) != 0); }

static int *slot(void) {
    unsigned number = below(COUNT(files));
    printf(" #%u", number);
    return &files[number];
}

/* vboxsf asks for attributes by name, so it has none for an open file that has lost its name. */
static int named_file(void) {
    char link[32], target[4096] = "";
    int file = *slot();
    sprintf(link, "/proc/self/fd/%d", file);
    return readlink(link, target, sizeof target - 1) > 0 && !strstr(target, " (deleted)") ? file : -1;
}

static long describe(int result, const struct stat *status) {
    if (result == 0) printf(" mode %o size %ld", status->st_mode, S_ISDIR(status->st_mode) ? 0 : status->st_size);
    return result;
}

static long do_open(void) {
    static const int FLAGS[] = {O_RDONLY, O_RDWR, O_RDWR | O_CREAT, O_RDWR | O_CREAT, O_RDWR | O_CREAT | O_EXCL,
                                O_RDWR | O_CREAT | O_TRUNC, O_WRONLY | O_TRUNC, O_RDWR | O_CREAT | O_APPEND};
    int flags = FLAGS[below(COUNT(FLAGS))];
    int *file = slot();
    printf(" %o", flags);
    int opened = open(path(0), flags, 0600 | below(0100));
    struct stat status;
    if (opened < 0) return -1;
    if (fstat(opened, &status) == 0 && S_ISDIR(status.st_mode)) return close(opened);
    close(*file);
    *file = opened;
    return 0;
}

static long do_write(void) {
    int file = *slot();
    unsigned size = extent() / 2;
    fill(bytes, size);
    return pwrite(file, bytes, size, extent());
}

static long do_read(void) {
    int file = *slot();
    unsigned size = extent();
    ssize_t count = pread(file, bytes, size, extent());
    printf(" hash %x", hash(bytes, count));
    return count;
}

static long do_map(void) {
    int file = named_file();
    struct stat status;
    if (fstat(file, &status)) return -1;
    /* vboxsf cannot write a page back through a file that is open for appending. */
    int writes = below(2) && !(fcntl(file, F_GETFL) & O_APPEND);
    unsigned char *map = mmap(0, status.st_size, PROT_READ | (writes ? PROT_WRITE : 0), MAP_SHARED, file, 0);
    if (map == MAP_FAILED) return -1;
    printf(" writes %d hash %x", writes, hash(map, status.st_size));
    unsigned start = below(status.st_size);
    if (writes) fill(map + start, below(status.st_size - start));
    return munmap(map, status.st_size);
}

static long do_ftruncate(void) {
    int file = named_file();
    return ftruncate(file, extent());
}

static long do_truncate(void) {
    const char *name = file_path();
    return truncate(name, extent());
}

static long do_fstat(void) {
    struct stat status;
    return describe(fstat(named_file(), &status), &status);
}

static long do_lstat(void) {
    struct stat status;
    return describe(lstat(path(below(2)), &status), &status);
}

static long do_chmod(void) {
    const char *name = path(below(2));
    return chmod(name, 0700 | below(0100));
}

/* vboxsf sets whole seconds. */
static long do_utimes(void) {
    const char *name = path(below(2));
    struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}};
    times[1].tv_sec = 1 + below(1500000000);
    struct stat status;
    if (utimensat(AT_FDCWD, name, times, 0) || stat(name, &status)) return -1;
    return status.st_mtime;
}

static long do_rename(void) {
    const char *(*kind)(void) = below(4) ? file_path : folder_path;
    const char *from = kind();
    return rename(from, kind());
}

static long do_symlink(void) {
    const char *target = FILE_NAMES[below(3)];
    return symlink(target, path(0));
}

static long do_readlink(void) {
    ssize_t count = readlink(file_path(), (char *) bytes, SPAN);
    printf(" hash %x", hash(bytes, count));
    return count;
}

static long do_list(void) {
    const char *folder = FOLDERS[below(COUNT(FOLDERS))];
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    printf(" %s", folder);
    for (int i = 0; i < count; i++) {
        printf(" %s:%d", entries[i]->d_name, entries[i]->d_type);
        free(entries[i]);
    }
    if (count >= 0) free(entries);
    return count;
}

static long do_unlink(void) { return unlink(file_path()); }
static long do_mkdir(void) { return mkdir(path(1), 0755); }
static long do_rmdir(void) { return rmdir(folder_path()); }

#define OPERATION(name) {#name, do_##name}

/* One that is listed twice comes twice as often. */
static const struct {
    const char *name;
    long (*run)(void);
} OPERATIONS[] = {
    OPERATION(open),     OPERATION(open),    OPERATION(open),     OPERATION(write),  OPERATION(write),
    OPERATION(write),    OPERATION(read),    OPERATION(read),     OPERATION(read),   OPERATION(map),
    OPERATION(ftruncate), OPERATION(truncate), OPERATION(fstat),  OPERATION(lstat),  OPERATION(chmod),
    OPERATION(utimes),   OPERATION(rename),  OPERATION(rename),   OPERATION(symlink), OPERATION(readlink),
    OPERATION(list),     OPERATION(unlink),  OPERATION(unlink),   OPERATION(mkdir),  OPERATION(rmdir),
};

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    state = atol(argv[1]);
    umask(0);
    for (long step = 0, steps = atol(argv[2]); step < steps; step++) {
        unsigned choice = below(COUNT(OPERATIONS));
        printf("%ld %s", step, OPERATIONS[choice].name);
        long result = OPERATIONS[choice].run();
        if (result < 0) printf(" = %s\n", strerrorname_np(errno));
        else printf(" = %ld\n", result);
    }
    return 0;
}
