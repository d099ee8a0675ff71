// Quarto's entry to the shared design, in place of its own book template.
#import "theme/book.typ": appendices, book, part, listing as Skylighting

#show: book.with(title: [$title$], subtitle: [$subtitle$], lang: "$lang$")
