exports.square = (number) => number * number;
