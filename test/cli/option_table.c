/* Prints the library's table of options as JSON, for the tests that draw from it. */
#include <stdio.h>

#include <sparsched.h>

int main(void) {
    for (size_t place = 0; ss_option_at(place); place++) {
        const ss_option *option = ss_option_at(place);
        size_t words = 0;
        (void)printf("%c{\"name\": \"%s\", \"type\": %d, \"rows\": %d, \"columns\": %d, "
                     "\"applies\": %u, \"rule\": %d, \"words\": [",
                     place == 0 ? '[' : ',', option->name, (int)option->type, (int)option->rows,
                     (int)option->columns, option->applies, option->rule);
        for (; option->words && option->words[words]; words++)
            (void)printf("%s\"%s\"", words > 0 ? ", " : "", option->words[words]);
        (void)puts("]}");
    }
    return puts("]") < 0;
}
