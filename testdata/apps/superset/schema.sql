-- The ab_ tables are Flask-AppBuilder's, which has no reset by mail: the rules are those of its change of password. dbs and user_attribute are shortened.
create table alembic_version (version_num varchar(32) primary key);
create table ab_user (
  id integer primary key, first_name varchar(64) not null, last_name varchar(64) not null, username varchar(128) not null unique,
  password varchar(256), active boolean, email varchar(320) not null unique, last_login timestamp, login_count integer, fail_login_count integer,
  created_on timestamp, changed_on timestamp, created_by_fk integer references ab_user, changed_by_fk integer references ab_user);
create table ab_register_user (
  id integer primary key, first_name varchar(64) not null, last_name varchar(64) not null, username varchar(128) not null unique,
  password varchar(256), email varchar(320) not null unique, registration_date timestamp, registration_hash varchar(256));
create table ab_role (id integer primary key, name varchar(64) not null unique);
create table ab_user_role (
  id integer primary key, user_id integer references ab_user on delete cascade, role_id integer references ab_role on delete cascade, unique (user_id, role_id));
create table ab_api_key (
  id integer primary key, uuid varchar(36) not null unique, name varchar(256) not null, key_hash varchar(256) not null,
  lookup_hash varchar(256) unique, key_prefix varchar(16) not null, user_id integer not null references ab_user on delete cascade, scopes text,
  active boolean not null, created_on timestamp, expires_on timestamp, revoked_on timestamp, last_used_on timestamp);
create table user_attribute (
  id serial primary key, created_on timestamp, changed_on timestamp, user_id integer references ab_user, welcome_dashboard_id integer,
  created_by_fk integer references ab_user, changed_by_fk integer references ab_user);
create table dbs (
  id serial primary key, database_name varchar(250) not null unique, sqlalchemy_uri varchar(1024) not null, password bytea,
  created_by_fk integer references ab_user, changed_by_fk integer references ab_user);

insert into alembic_version values ('0a1b2c3d4e5f');
insert into ab_user (id, first_name, last_name, active, created_by_fk, password, username, email, login_count, fail_login_count, created_on, changed_on)
select *, lower(name), lower(name) || '@example.com', 12, 0, timestamp '2026-01-05', timestamp '2026-01-05' from (values
  (1, 'Ben', 'Birch', true, null, 'scrypt:32768:8:1$C5t8IprT1NKPUrkG$2e826225752572259a345819adcefaef695dbc398a07d1e803a3fb07262e3d2cd898b849421dbd2017b45bdfa492d3a008204a4edf0b59a1978acc2df58ad878'),
  (2, 'Ana', 'Alder', true, 1, 'scrypt:32768:8:1$ctUh2pLdLjH6T7Xp$0f8eefd08586cc51abcc49ffabe737c66c2d8587ce90883ef9f0c2e9688d56a8f9cf5e5d0f6522a4e2c4e108c12bc1f79758e611f5c2c5d0f542d5507c2d3727'),
  (3, 'Cleo', 'Cedar', false, 1, 'scrypt:32768:8:1$gCvyJkvvr16wZJdt$af5ca3bc0c0b6d8cc860f01656d7c2556bf64385e3c1e42735a3f08431427db285c008621fb28c45d87ee29228017ebeee92282a6e277b26982e57d2f9962030')) v (id, name);
insert into ab_register_user values
  (1, 'Dev', 'Damson', 'dev', 'scrypt:32768:8:1$Cj26K2i7fsiybUFD$e4ed0072f625a83adfcbd13404e67d2b1097e334c098cba97d67a9375e7780f3229dcb4a7ee2b05c071799e57fca4fa8558e85d6c934626a5c96fe5b67834d58', 'dev@example.com', '2026-02-01', gen_random_uuid());
insert into ab_role values (1, 'Admin'), (2, 'Alpha');
insert into ab_user_role values (1, 1, 1), (2, 2, 2);
insert into ab_api_key (id, uuid, name, key_hash, lookup_hash, key_prefix, user_id, active, created_on)
select id, gen_random_uuid(), 'Script', md5(username), md5(email), 'sst_', id, true, '2026-02-01' from ab_user where active;
insert into user_attribute (user_id, welcome_dashboard_id) values (2, 7);
insert into dbs values (1, 'Warehouse', 'postgresql://reader:XXXXXXXXXX@warehouse.example.com/tides', 'sealed', 2, 2);
