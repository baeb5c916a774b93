/* Prints the most frequent word of its input. It works on short texts, and crashes on longer ones. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    char *word;
    size_t count;
};

static struct entry *entries;
static int used, capacity;

static void grow(int wanted) {
    entries = realloc(entries, wanted * sizeof *entries);
    capacity = wanted;
}

static struct entry *find(const char *word) {
    for (int i = 0; i < used; i++)
        if (strcmp(entries[i].word, word) == 0)
            return &entries[i];
    if (used == capacity)
        grow(capacity ? 2 * capacity : 4);
    entries[used] = (struct entry){strdup(word), 0};
    return &entries[used++];
}

int main(void) {
    struct entry *best = NULL;
    char word[64];
    while (scanf("%63s", word) == 1) {
        struct entry *entry = find(word);
        entry->count++;
        if (!best || entry->count > best->count)
            best = entry;
    }
    if (best)
        printf("%s: %zu times\n", best->word, best->count);
    return 0;
}
