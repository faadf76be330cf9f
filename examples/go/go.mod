module sparsched

go 1.19
