// needs typeorm@1.1.4 sql.js@1.17.0
import { DataSource, EntitySchema } from "typeorm";

export default {
  async run() {
    const Person = new EntitySchema({
      name: "person",
      columns: { id: { type: "int", primary: true }, name: { type: "text" } },
    });
    const db = await new DataSource({ type: "sqljs", entities: [Person], synchronize: true }).initialize();
    await db.getRepository(Person).save({ id: 1, name: "Ada" });
    console.log(JSON.stringify(await db.getRepository(Person).find()));
  },
};
