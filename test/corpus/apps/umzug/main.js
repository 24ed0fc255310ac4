// needs umzug@3.8.3
import { memoryStorage, Umzug } from "umzug";

export default {
  async run() {
    const migrations = { glob: ["steps/*.cjs", { cwd: import.meta.dirname }] };
    await new Umzug({ migrations, storage: memoryStorage() }).up();
  },
};
