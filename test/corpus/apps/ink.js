// needs ink@8.0.0 react@19.3.1
import { Box, render, Text } from "ink";
import { createElement as h, useState } from "react";

export default {
  run() {
    const Screen = () =>
      h(Box, { borderStyle: "round", width: 20, justifyContent: "center" }, h(Text, null, useState("inked")[0]));
    render(h(Screen)).unmount();
  },
};
