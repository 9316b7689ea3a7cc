import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;

/** Runs Neo4j from the folder that is its argument, and creates the file "ready" there once clients can log in. */
public class Server {
    public static void main(String[] args) throws Exception {
        Path home = Path.of(args[0]);
        var service = new DatabaseManagementServiceBuilder(home)
                .loadPropertiesFromFile(home.resolve("neo4j.conf"))
                .build();
        Runtime.getRuntime().addShutdownHook(new Thread(service::shutdown));

        // Neo4j refuses to set a password to what it already is.
        Path passwordSet = home.resolve("password-set");
        try {
            if (!Files.exists(passwordSet)) {
                service.database("system").executeTransactionally(
                        "ALTER USER neo4j SET PASSWORD $password CHANGE NOT REQUIRED",
                        Map.of("password", System.getenv("DEV_PASSWORD")));
                Files.createFile(passwordSet);
            }
            service.database("neo4j").executeTransactionally("RETURN 1");
        } catch (RuntimeException e) {
            e.printStackTrace();
            System.exit(1);
        }
        Files.createFile(home.resolve("ready"));
        Thread.currentThread().join();
    }
}
