/* Runs the kernel's loops for remote.py, which explains the messages. */

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { N_WORDS = 10 }; /* the most integers and pointers that a loop may take */
typedef int64_t word;

/* Integers and doubles travel in separate registers, so this one type can call every loop. */
typedef int Loop(word, word, word, word, word, word, word, word, word, word, double);

typedef struct {
    char name[32];
    word arguments[N_WORDS];
    double real;
    word n_pointers; /* whose offsets end the message */
} Call;

int main(void) {
    for (word size; fread(&size, sizeof size, 1, stdin) == 1;) {
        char *message = malloc(size);
        if (!message || fread(message, size, 1, stdin) != 1) return 1;
        const Call *call = (Call *)message;
        const word *pointers = (word *)(message + size) - call->n_pointers, *a = call->arguments;
        for (word i = 0; i < call->n_pointers; i++)
            *(word *)(message + pointers[i]) += (word)message;
        Loop *loop = dlsym(dlopen(NULL, RTLD_NOW), call->name);
        if (!loop || loop(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], call->real))
            return 1;
        fwrite(message, size, 1, stdout);
        fflush(stdout);
        free(message);
    }
    return 0;
}
