/* Plays a desktop. `desktop events` prints what evdev reports, and `desktop windows` reports two windows when asked. */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/input.h>
#include <linux/vbox_vmmdev_types.h>
#include <linux/vboxguest.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { MAX_DEVICES = 16, SUPPORTS_SEAMLESS = 1, SEAMLESS_EVENT = 1 << 5 };

#define HEADER(request, kind) {.size_in = sizeof(request), .version = VBG_IOCTL_HDR_VERSION, .type = kind}
#define FIXED(request) \
    {.size_in = sizeof(request.hdr) + sizeof(request.u.in), .version = VBG_IOCTL_HDR_VERSION, \
     .size_out = sizeof(request.hdr) + sizeof(request.u.out)}

static void print_events(void) {
    struct pollfd devices[MAX_DEVICES];
    glob_t paths;
    if (glob("/dev/input/event*", 0, NULL, &paths) || paths.gl_pathc > MAX_DEVICES) errx(1, "no devices, or too many");
    for (size_t i = 0; i < paths.gl_pathc; i++) {
        devices[i] = (struct pollfd){open(paths.gl_pathv[i], O_RDONLY | O_NONBLOCK), POLLIN};
    }
    puts("ready");
    while (poll(devices, paths.gl_pathc, -1) > 0) {
        for (size_t i = 0; i < paths.gl_pathc; i++) {
            struct input_event event;
            while (read(devices[i].fd, &event, sizeof event) > 0) {
                if (event.type == EV_KEY && event.value < 2) printf("%s %d\n", event.value ? "down" : "up", event.code);
                if (event.type == EV_REL) printf("by %d %d\n", event.code, event.value);
                if (event.type == EV_ABS) printf("at %d %d\n", event.code, event.value);
            }
        }
    }
}

static void call(int card, unsigned long function, struct vbg_ioctl_hdr *request) {
    if (ioctl(card, function, request) || request->rc < 0) err(1, "ioctl %lx, status %d", function, request->rc);
}

static void report_windows(void) {
    int card = open("/dev/vboxguest", O_RDWR);
    struct vbg_ioctl_change_filter filter = {HEADER(filter, 0), .u.in.or_mask = SEAMLESS_EVENT};
    filter.hdr.size_out = sizeof filter.hdr;
    call(card, VBG_IOCTL_CHANGE_FILTER_MASK, &filter.hdr);
    struct vbg_ioctl_set_guest_caps capabilities = {FIXED(capabilities), .u.in.or_mask = SUPPORTS_SEAMLESS};
    call(card, VBG_IOCTL_CHANGE_GUEST_CAPABILITIES, &capabilities.hdr);
    puts("ready");
    for (;;) {
        struct vbg_ioctl_wait_for_events wait = {FIXED(wait), .u.in = {.timeout_ms = -1, .events = SEAMLESS_EVENT}};
        call(card, VBG_IOCTL_WAIT_FOR_EVENTS, &wait.hdr);
        struct {
            struct vbg_ioctl_hdr hdr;
            int mode, event;
        } wish = {HEADER(wish, VMMDEVREQ_GET_SEAMLESS_CHANGE_REQ), 0, SEAMLESS_EVENT};
        call(card, VBG_IOCTL_VMMDEV_REQUEST(sizeof wish), &wish.hdr);
        struct {
            struct vbg_ioctl_hdr hdr;
            int count, edges[2][4];
        } windows = {HEADER(windows, VMMDEVREQ_VIDEO_SET_VISIBLE_REGION), 2, {{10, 20, 110, 70}, {-5, 100, 30, 110}}};
        if (wish.mode) call(card, VBG_IOCTL_VMMDEV_REQUEST(sizeof windows), &windows.hdr);
    }
}

int main(int count, char **words) {
    setlinebuf(stdout);
    if (count == 2 && !strcmp(words[1], "events")) print_events();
    if (count == 2 && !strcmp(words[1], "windows")) report_windows();
    return 1;
}
