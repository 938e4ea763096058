/* Loads the library at run time. dlclose must leave it in place, because the runtime's threads go on. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    const char *(*version)(void);
    if (!library || !(*(void **)&version = dlsym(library, "placegem_version")) || dlclose(library) != 0) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    puts(version());
    return 0;
}
