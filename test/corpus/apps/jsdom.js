// needs jsdom@31.3.0
import { JSDOM } from "jsdom";

export default {
  run() {
    const { window } = new JSDOM("<h1>Title</h1>");
    const heading = window.document.querySelector("h1");
    console.log(heading.textContent, window.getComputedStyle(heading).display);
  },
};
