function [own, words] = take_words(own, words)
  % Moves the fields of WORDS that OWN has too into OWN, in place of its defaults.
  for name = reshape(intersect(fieldnames(own), fieldnames(words)), 1, [])
    own.(name{1}) = words.(name{1});
    words = rmfield(words, name{1});
  end
end
