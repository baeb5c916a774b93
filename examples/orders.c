/* A shop that crashes when it prints its orders. The bug is a long way from the crash. */
#include <stdio.h>
#include <stdlib.h>

struct product {
    const char *name;
    int cents;
};

struct order {
    char customer[16];
    const struct product *product;
    int quantity;
};

static const struct product catalogue[] = {{"kettle", 2999}, {"teapot", 1850}, {"mug", 699}};
static const char *const customers[] = {"Ada", "Grace", "Bartholomew Featherstone", "Linus"};

#define COUNT (int)(sizeof customers / sizeof customers[0])

static void address_order(struct order *order, const char *customer) {
    for (int i = 0; customer[i] != '\0'; i++)
        order->customer[i] = customer[i];
}

static int price_of(const struct order *order) {
    return order->product->cents * order->quantity;
}

int main(void) {
    struct order *orders = calloc(COUNT, sizeof *orders);
    for (int i = 0; i < COUNT; i++) {
        orders[i].product = &catalogue[i % 3];
        orders[i].quantity = i + 1;
    }
    for (int i = 0; i < COUNT; i++)
        address_order(&orders[i], customers[i]);
    for (int i = 0; i < COUNT; i++) {
        printf("order %d costs %d cents\n", i, price_of(&orders[i]));
        fflush(stdout);
    }
    free(orders);
    return 0;
}
