function row = option_row(name)
  % A row of the library's table of options (ss_option in sparsched.h); empty if it has none.
  persistent table
  if isempty(table)
    table = gateway('options');
  end
  row = table(strcmp({table.name}, name));
end
