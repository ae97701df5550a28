/* Preloaded, this makes close() fail on files with "doomed" in their name, as it does on a network
 * file system that has run out of room. */

#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int close(int fd) {
  char link[32], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  const int is_doomed = readlink(link, path, sizeof path - 1) > 0 && strstr(path, "doomed");
  const int result = (int)syscall(SYS_close, fd);
  return is_doomed ? (errno = EDQUOT, -1) : result;
}
