import { render } from "preact";
import { droppedSource } from "./dropped.js";
import { followHistory } from "./history.js";
import { messageOf } from "./message.js";
import { open, warnings } from "./state.js";
import { App } from "./ui/app.js";

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (!event.dataTransfer?.files.length) return;
  droppedSource(event.dataTransfer).then(open, (error) => {
    warnings.value = [`What was dropped could not be listed: ${messageOf(error)}`];
  });
});

followHistory();
render(<App />, document.body);
