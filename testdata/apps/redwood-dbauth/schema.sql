create table _prisma_migrations (
  id text primary key not null, checksum text not null, finished_at datetime, migration_name text not null, logs text,
  rolled_back_at datetime, started_at datetime not null default current_timestamp, applied_steps_count integer unsigned not null default 0);
create table UserExample (id integer not null primary key autoincrement, email text not null unique, name text);
create table User (
  id integer not null primary key autoincrement, email text not null, hashedPassword text not null, fullName text not null, salt text not null,
  resetToken text, resetTokenExpiresAt datetime, roles text);
create unique index User_email_key on User (email);
create table Post (
  id integer not null primary key autoincrement, title text not null, body text not null,
  authorId integer not null references User (id) on delete restrict on update cascade, createdAt datetime not null default current_timestamp);
create table Contact (
  id integer not null primary key autoincrement, name text not null, email text not null, message text not null,
  createdAt datetime not null default current_timestamp);

-- Prisma keeps times as milliseconds. The session is an encrypted cookie that holds the user's id.
insert into User values
  (1, 'ana@example.com', '777ed4fcde892eee94058910ca37f63c58299aba0189294d7c459a38b8acdd48|16384|8|1', 'Ana Alder', '03ef68bcd0cbf4b40a441f1407ba93eac640799219ded2070f936fe008537e06', 'e99ed661cfd2f2073dabc9994d0d57ba21d55dfc3fe0000f2ea0171c993f3144', (strftime('%s') + 86400) * 1000, null),
  (2, 'ben@example.com', 'da345ce82f84459bb26a66b0d841842b4687dde1285e3db4550c23523817a90a|16384|8|1', 'Ben Birch', 'd3c421e700a68b8683f5710c8f99cf7192c33924067a955c13c801eecc47f4eb', '46b0a715612069a88ec7486582f2fbc61e08ff963426c53d8e3499b20b5aee3d', (strftime('%s') + 86400) * 1000, 'ADMIN');
insert into Post values (1, 'Welcome', 'First post', 1, 1767600000000);
insert into Contact values (1, 'Ana', 'ana@example.com', 'Hello', 1767600000000);
