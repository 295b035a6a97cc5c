create table _prisma_migrations (
  id text primary key not null, checksum text not null, finished_at datetime, migration_name text not null, logs text,
  rolled_back_at datetime, started_at datetime not null default current_timestamp, applied_steps_count integer unsigned not null default 0);
create table User (
  id integer not null primary key autoincrement, createdAt datetime not null default current_timestamp, updatedAt datetime not null, name text,
  email text not null, hashedPassword text, role text not null default 'USER');
create unique index User_email_key on User (email);
create table Session (
  id integer not null primary key autoincrement, createdAt datetime not null default current_timestamp, updatedAt datetime not null, expiresAt datetime,
  handle text not null unique, hashedSessionToken text, antiCSRFToken text, publicData text, privateData text,
  userId integer references User (id) on delete set null on update cascade);
create table Token (
  id integer not null primary key autoincrement, createdAt datetime not null default current_timestamp, updatedAt datetime not null,
  hashedToken text not null, type text not null, expiresAt datetime not null, sentTo text not null,
  userId integer not null references User (id) on delete restrict on update cascade, unique (hashedToken, type));

-- The starter has no other tables. Prisma keeps times as milliseconds. A session without a user is an anonymous visitor's.
insert into User values
  (1, 1767600000000, 1767600000000, 'Ana', 'ana@example.com', 'JGFyZ29uMmlkJHY9MTkkbT02NTUzNix0PTIscD0xJGxqQnJ4UmZsNmtpZ2FjWkZVRHRFUFEkZWowVEptZWxWYWdhdjFXMm1mT1FhV045NktteUtyY25OQlJFdGp3SU8rcwAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=', 'USER'),
  (2, 1767600000000, 1767600000000, 'Ben', 'ben@example.com', 'JGFyZ29uMmlkJHY9MTkkbT02NTUzNix0PTIscD0xJHJ4dk9wQXM0Mm1ycnZGOFhBTGU4bHckcjhLZEZrbUFFWk9uZ2lxVE84VW1JOWY2OXRRZHhHYjBMQUo1ZEVTR0Y4OAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=', 'ADMIN');
insert into Session values
  (1, 1770000000000, 1770000000000, 4102444800000, '42d1580faaca84036bedf7d151b13068' || ':ots', 'db1c0435d5ea2d55de446e9af8b894b4000eba07ade28f911a4e0b22122eea05', '1e8d6f189771425695644ccb219339e1', '{"userId":1,"role":"USER"}', '{}', 1),
  (2, 1770000000000, 1770000000000, 4102444800000, 'eddff9b16ed203f88b718569d0cb76dc' || ':ots', '523224be720090d53dfb9b9ef57a7efa520fe8d6a5290dcd1e4cb2ef61517b5d', '5c2fc7e5a2483907c21348e4d832e070', '{"userId":2,"role":"ADMIN"}', '{}', 2),
  (3, 1770000000000, 1770000000000, 4102444800000, 'd82a794d0d0cf64c8617f11f6131bf24' || ':ajwt', null, null, '{"userId":null}', '{"cart":[]}', null);
insert into Token values
  (1, 1770000000000, 1770000000000, '6d4e6ceaef3abacac977555b66d232037605ea9241cac8edff71f14f4c001694', 'RESET_PASSWORD', (strftime('%s') + 14400) * 1000, 'ana@example.com', 1),
  (2, 1770000000000, 1770000000000, '6202ceac94b44d7290fdf6ea5bde019fea15ad73508e84a6d1227c698e383f56', 'RESET_PASSWORD', (strftime('%s') + 14400) * 1000, 'ben@example.com', 2);
