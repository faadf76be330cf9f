module example.org/sparsched

go 1.19
