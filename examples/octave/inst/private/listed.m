function row = listed(members, m, names)
  % 1 for each of these actuators, which are numbers or a cell of the model's names.
  if iscellstr(members) || ischar(members)
    [known, members] = ismember(cellstr(members), names);
    if ~all(known)
      refuse('a list names an actuator that the model does not have');
    end
  end
  row = zeros(m, 1);
  row(whole(members, 'an actuator', 1, m)) = 1;
end
