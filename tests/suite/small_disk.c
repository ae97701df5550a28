/* Preloaded into a program, this makes every disk look as if it had 100,000 bytes free. */

#include <sys/statvfs.h>

int statvfs(const char *path, struct statvfs *disk) {
  (void)path;
  *disk = (struct statvfs){.f_bsize = 1000, .f_frsize = 1000, .f_blocks = 900, .f_bfree = 300, .f_bavail = 100};
  return 0;
}
