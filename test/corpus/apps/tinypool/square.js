export default (number) => number * number;
