// Run by Bun, since the parser's modules do not load on Node. Prints the workflow on stdin as JSON, or its errors.
import { convertWorkflowTemplate, NoOperationTraceWriter, parseWorkflow } from "@actions/workflow-parser";

const content = await Bun.stdin.text();
const { context, value } = parseWorkflow({ name: "workflow.yml", content }, new NoOperationTraceWriter());
if (value) await convertWorkflowTemplate(context, value);
const errors = context.errors.getErrors().map(({ message }) => message);
console.log(JSON.stringify({ errors, workflow: Bun.YAML.parse(content) }));
