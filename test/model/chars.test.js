import { joinText } from '../../src/model/chars.js';

test('text that is longer than a string can be is refused with the cause', () => {
  const doubling = () => {
    for (let text = 'x'; ; ) text = joinText(text, text);
  };
  expect(doubling).toThrow(expect.objectContaining({ code: 'limit-exceeded' }));
});
