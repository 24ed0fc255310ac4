// needs tsyringe@4.10.0 reflect-metadata@0.2.2
import "reflect-metadata";
import { container } from "tsyringe";

export default {
  run() {
    container.register("word", { useValue: "injected" });
    console.log(container.resolve("word"));
  },
};
