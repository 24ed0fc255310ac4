export default async (app) => void app.get("/ping", async () => ({ pong: true }));
